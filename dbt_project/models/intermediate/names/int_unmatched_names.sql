-- Names in the inputs that match nothing, each with the nearest that is known. A run warns of them.
-- An HR export lists many who use nothing. So an address is here only while some user has no team,
-- and its nearest is such a user's: a slip away, or the same at another domain.

with known as (
    select * from {{ ref('int_known_names') }}
),

given as (
    select * from {{ ref('int_input_names') }}
),

unmatched as (
    select given.*
    from given
    anti join known
        on
            given.kind = known.kind
            and given.name = known.name
            and (given.vendor is null or given.vendor = known.vendor)
),

candidates as (
    select known.*
    from known
    anti join given on given.kind = 'address' and known.name = given.name
)

select
    unmatched.*,
    arg_min(
        candidates.name, (damerau_levenshtein(unmatched.name, candidates.name), candidates.name)
    ) as nearest
from unmatched
left join candidates
    on
        unmatched.kind = candidates.kind
        and (unmatched.vendor is null or unmatched.vendor = candidates.vendor)
        and case
            when unmatched.kind != 'address' then true
            when split_part(unmatched.name, '@', 1) = split_part(candidates.name, '@', 1) then true
            -- This only spares most pairs the slower measure.
            when jaro_similarity(unmatched.name, candidates.name) < 0.85 then false
            else
                damerau_levenshtein(unmatched.name, candidates.name)
                <= if(strpos(unmatched.name, '@') > 6, 2, 1)
        end
where
    unmatched.kind != 'address'
    or unmatched.kind in (select others.kind from candidates as others)
group by all
