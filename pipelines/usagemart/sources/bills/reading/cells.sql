-- How the text of a cell is read. Each gives NULL for what it cannot read.

create macro without_sign(t) as regexp_replace(
    regexp_replace(
        regexp_replace(replace(trim(t), '−', '-'), '^(\p{Sc}) *-$', '0'),
        '[\s\pZ]*([A-Z]{0,2}\p{Sc}|[A-Z]{3})[\s\pZ]*', '', 'g'
    ),
    '^(?:\((.*)\)|(.*\d)-)$', '-\1\2'
);

create macro with_point(t) as case
    when regexp_full_match(t, '[-+]?(\d*|[1-9]\d{0,2}([,''’\pZ]\d{3})+)(\.\d*)?([eE][-+]?\d+)?')
        then regexp_replace(t, '[,''’\pZ]', '', 'g')
end;

create macro with_comma(t) as case
    when regexp_full_match(t, '-?\d*\.\d+[eE][-+]?\d+') then t
    else with_point(translate(t, '.,', ',.'))
end;

create macro with_either(t) as case
    when not regexp_full_match(t, '[-+]?[1-9]\d{0,2}[.,]\d{3}')
        then coalesce(with_point(t), with_comma(t))
end;

-- A double stands for the shortest decimal that gives it.
create macro from_double(d) as case
    when abs(d) < 1e5 and try_cast(d as decimal(15, 10))::double = d then d::decimal(15, 10)
end;

-- A cast to timestamp would drop an offset, and read 4/1/25 as the year 4.
create macro from_iso(t) as case
    when t like '20__-__-__%Z' or t like '20__-__-__ __:__:__' or t like '20__-__-__'
        then try_cast(t as timestamp)
    when regexp_matches(t, '^ *\d{4}[-/]\d\d?[-/]\d')
        then make_timestamp(epoch_us(try_cast(t as timestamptz)))
    when regexp_full_match(t, '20\d{6}') then try_strptime(t, '%Y%m%d')
    when regexp_matches(t, '^20\d\d-\d\d$|[A-Za-z]{3}.*\d{4}') then try_strptime(
        regexp_replace(trim(t), '[-, ]+', ' ', 'g'),
        ['%Y %m', '%d %b %Y', '%d %B %Y', '%b %d %Y', '%B %d %Y', '%b %Y', '%B %Y']
    )
end;

create macro from_epoch(t) as case
    when regexp_full_match(t, '\d{9,10}(\.\d*)?')
        then make_timestamp((t::decimal(18, 6) * 1000000)::bigint)
end;

-- `parts` puts the three numbers in the order of year, month and day.
create macro reordered(t, parts) as regexp_replace(
    regexp_replace(trim(t), '^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)\b', parts), '^(\d\d-)', '20\1'
);

create macro from_local(t, parts) as coalesce(
    from_iso(reordered(t, parts)),
    try_strptime(reordered(t, parts), ['%Y-%m-%d %I:%M:%S %p', '%Y-%m-%d %I:%M %p'])
);

-- Azure's older export leaves out the braces.
create macro braced(t) as if(starts_with(t, '"'), '{' || t || '}', t);

create macro pointer(name) as '/' || replace(replace(name, '~', '~0'), '/', '~1');

-- Tags are an object, or a list of keys and values. A key's case matters only if both occur.
create macro tag_in(tags, name) as case
    when starts_with(tags, '[') then list_transform(
        list_filter(
            json_extract(tags, '$[*]'),
            lambda tag: lower(coalesce(tag ->> 'Key', tag ->> 'key')) = lower(name)
        ),
        lambda tag: coalesce(tag ->> 'Value', tag ->> 'value')
    )[1]
    else coalesce(
        json_extract_string(tags, pointer(name)),
        case when contains(lower(tags), lower(name)) then json_extract_string(
            tags, pointer(list_filter(json_keys(tags), lambda key: lower(key) = lower(name))[1])
        ) end
    )
end;
