"""Queries made at random from the parts that analysts use.

Each part takes queries with the columns usage_date, other_date, k and n, and gives one with the
same, so that parts nest in any way. Each gives the same rows whatever the order of its input.
"""

ALL = "usage_date, other_date, k, n"
MONTH = "date_trunc('month', {})::date"
# `$a` and `$b` are queries, and `$cte` is a name. These keep each day to itself.
BY_DAY = [
    "select * from $a where n > 2 or k = 'a'",
    "select distinct * replace (n % 3 as n) from $a order by k",
    "select usage_date, min(other_date) as other_date, k, sum(n) as n from $a group by all",
    "select other_date as usage_date, usage_date as other_date, k, n from $a",
    "select t.q as usage_date, p as other_date, k, n from $a as t (p, q)",
    "select z as usage_date, other_date, k, n from (select * rename (usage_date as z) from $a)",
    "select usage_date::timestamp::date as usage_date, * exclude (usage_date) from $a",
    f"select * replace ({MONTH.format('usage_date')} as usage_date) from $a",
    "select * replace (date_trunc('week', usage_date)::date as usage_date) from $a",
    "select * replace (sum(n) over (partition by usage_date order by k) as n) from $a",
    "select * from $a qualify rank() over (partition by k, usage_date order by n) = 1",
    "from $a union all from $b",
    "from $a union select other_date, usage_date, k, n from $b",
    "from $a union all by name select n, k, other_date, usage_date from $b",
    "with $cte as $a from $cte union all select * replace (-n as n) from $cte",
    "with $cte (other_date, usage_date) as $a select usage_date, other_date, k, n from $cte",
    "with $cte as $a, unused as $b from (with $cte as (from $cte where n != 1) from $cte)",
    "select usage_date, other_date, k || name as k, value as n from "
    "(unpivot (select *, n + 1 as m from $a) on n, m)",
    "select usage_date, other_date, k, value as n from "
    "(unpivot $a on columns(* exclude (usage_date, other_date, k)))",
]
ACROSS_DAYS = [
    "select * replace (usage_date + 1 as usage_date) from $a",
    "select * replace (coalesce(usage_date, other_date) as usage_date) from $a",
    "select * replace (if(n > 5, null, usage_date) as usage_date) from $a",
    "select max(usage_date) as usage_date, min(other_date) as other_date, k, sum(n) as n "
    "from $a group by all",
    "select usage_date, null::date as other_date, k, sum(n) as n from $a "
    "group by rollup (k, usage_date)",
    "with $cte as $a from $cte union all select null, null, 'total', sum(n) from $cte",
    "from $a union all by name select k, n from $b",
    "select * replace (sum(n) over (partition by k order by usage_date) as n) from $a",
    "select * replace (sum(n) over (partition by other_date) as n) from $a",
    f"select * replace (sum(n) over (partition by {MONTH.format('usage_date')}) as n) from $a",
    "select other_date as usage_date, usage_date as other_date, k, n from $a "
    "qualify n = max(n) over (partition by usage_date)",
    "select distinct on (k) * from $a order by k, n, usage_date, other_date",
    "from $a order by n desc, usage_date, other_date, k limit 7",
    "(from $a union all from $b) order by all limit 9 offset 2",
    "from $a except from $b",
    "select * from $a where n > (select median(n) from $b)",
    "select * from $a where k in (select k from $b where n > 6)",
    "select * from $a as l where not exists (from $b as r where r.usage_date = l.usage_date - 1)",
    "select * replace ((select count(*) from $b as r where r.k = l.k) as n) from $a as l",
    "select l.* replace (r.n as n) from $a as l, "
    "lateral (select sum(n) as n from $b as t where t.usage_date <= l.usage_date) as r",
    "select l.* replace (r.n as n) from $a as l asof left join "
    "(select usage_date, sum(n) as n from $b group by all) as r on l.usage_date > r.usage_date",
    # The first column of a name is the one that the name means.
    f"select {ALL} from (select columns('other_date') + 0 as usage_date, * from $a)",
    f"select {ALL} from (select other_date as usage_date, * from $a)",
    f"select {ALL} from (select unnest({{usage_date: other_date}}), * from $a)",
    f"select {ALL} from (from $a as l join $b as r on l.n = r.n and l.k = r.k)",
]
CONDITIONS = [
    "using (usage_date)",
    "using (k, usage_date)",
    "using (other_date)",
    "using (k, n)",
    "on l.usage_date = r.usage_date and l.k = r.k",
    "on r.other_date = l.usage_date",
    "on l.usage_date = r.usage_date or l.n = r.n + 7",
    "on l.usage_date is not distinct from r.usage_date",
    "on l.usage_date = l.other_date and l.k = r.k",
    f"on l.usage_date = {MONTH.format('r.usage_date')}",
    f"on {MONTH.format('l.usage_date')} = r.usage_date",
    "on l.k = r.k and l.usage_date = r.usage_date + 1",
]


def join(random):
    kind = random.choice(["inner", "left", "left", "right", "full", "semi", "anti"])
    condition = random.choice(CONDITIONS)
    joined = f"from $a as l {kind} join $b as r {condition}"
    if kind in ("semi", "anti"):
        return f"select * {joined}"
    days = ["l.usage_date", "r.usage_date", "coalesce(l.usage_date, r.usage_date)"]
    if condition.startswith("using") and "usage_date" in condition:
        days += ["usage_date"] * 2
    where = random.choice(["", "", "where r.n is null"])
    return (
        f"select {random.choice(days)} as usage_date, min({random.choice('lr')}.other_date) "
        f"as other_date, l.k, (sum(coalesce(l.n, 1) + coalesce(r.n, 2)) % 11)::int as n "
        f"{joined} {where} group by 1, 3"
    )


def query(random, leaves, depth=3):
    """`leaves` are queries of tables, with the four columns."""
    if not depth or random.random() < 0.15:
        return random.choice(leaves)
    parts = [random.choice(BY_DAY), join(random), random.choice(ACROSS_DAYS)]
    [part] = random.choices(parts, weights=[5, 3, 2])
    part = part.replace("$cte", random.choice(["daily", "base"]))
    a, b = (f"({query(random, leaves, depth - 1)})" for _ in "ab")
    return part.replace("$a", a).replace("$b", b)
