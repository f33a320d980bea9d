-- The quick ways to read a cell. Each gives NULL for what it leaves to spellings.py.

-- A cast would take 1_000 and 1e5. for numbers.
create macro may_cast(t) as not contains(t, '_') and not suffix(t, '.');

create macro to_number(t) as case when may_cast(t) then try_cast(t as decimal(38, 18)) end;

-- A double stands for the shortest decimal that gives it.
create macro from_double(d) as case
    when abs(d) < 1e5 and try_cast(d as decimal(15, 10))::double = d then d::decimal(15, 10)
end;

-- A cast to timestamp would drop an offset, and read 4/1/25 as the year 4.
create macro from_iso(t) as case
    when
        t like '20__-__-__%Z' or t like '20__-__-__ __:__:__' or t like '20__-__-__'
        or t like '20__-__-__ __:__:__ UTC'
        then try_cast(t as timestamp)
    when regexp_matches(t, '^\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d') and not t ilike '%m'
        then make_timestamp(epoch_us(try_cast(t as timestamptz)))
end;

create macro from_epoch(t) as case
    when regexp_full_match(t, '\d{9,10}(\.\d*)?(e0)?')
        then make_timestamp((t::decimal(28, 6) * 1000000)::bigint)
end;

-- Drops invisible characters, and Excel's way of marking a cell as text.
create macro visible(t) as regexp_replace(
    regexp_replace(t, '\x1b\[[\d;]*m|[\x00-\x08\x{200b}\x{200e}\x{200f}\x{feff}]', '', 'g'),
    '^\s*="(.*)"\s*$|^\s+|\s+$', '\1', 'g'
);

create macro trimmed(t) as nullif(nullif(trim(nfc_normalize(visible(t))), ''), 'NULL');

-- Azure's older export leaves out the braces.
create macro braced(t) as if(starts_with(t, '"'), '{' || t || '}', t);

create macro pointer(name) as '/' || replace(replace(name, '~', '~0'), '/', '~1');

-- Of a row's keys, the one that is spelt as given wins, then one in another case, then AWS's.
create macro best_key(keys, name, pattern) as coalesce(
    list_filter(keys, lambda k: k = name)[1],
    list_filter(keys, lambda k: lower(k) = lower(name))[1],
    list_filter(keys, lambda k: regexp_full_match(k, pattern))[1]
);

create macro listed(tags, upper_field, lower_field) as list_transform(
    json_extract(tags, '$[*]'), lambda tag: coalesce(tag ->> upper_field, tag ->> lower_field)
);

-- Tags are an object, or a list of keys and values. Every key that fits has `word` in it.
create macro tag_in(tags, name, word, pattern) as case
    when starts_with(tags, '[') then listed(tags, 'Value', 'value')[
        nullif(list_position(
            list_transform(listed(tags, 'Key', 'key'), lambda k: coalesce(k, '')),
            best_key(listed(tags, 'Key', 'key'), name, pattern)
        ), 0)
    ]
    else coalesce(
        json_extract_string(tags, pointer(name)),
        case when contains(lower(tags), word)
            then json_extract_string(tags, pointer(best_key(json_keys(tags), name, pattern)))
        end
    )
end;
