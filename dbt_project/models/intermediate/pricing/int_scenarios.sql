-- Fees, minimums and overage are worked out twice by the same SQL: for what has been used so far,
-- and for the whole month with the projected use added.

select * from (
    values ('actual', {{ today() }}), ('forecast', last_day({{ today() }}))
) as t (scenario, final_day)
