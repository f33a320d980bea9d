"""However a known ledger is cut into files, its total is the true one or the run fails."""

from collections import Counter
from random import Random

import pytest

from tests.bills.files import Folder, aws, azure, charge

PROJECTS = ("p1", "p2", "p3")
RESTATED = '[sources.bills.restated]\nfiles = "*/restated-*"\noverlap = "replace"\n'
MAPPED = """
[sources.bills.{0}]
files = "{0}/own-*"
date = "When"
amount = "Paid"
currency = "USD"
project = "Project"
"""


class Company:
    """One vendor's ledger for March, and the ways in which a part of it may be delivered."""

    def __init__(self, folder, vendor, seed):
        self.folder, self.vendor, self.random, self.files = folder, vendor, Random(seed), 0
        use = self.random.choice([0.2, 0.9])
        self.ledger = [
            (day, project, product, self.random.choice([10, self.random.randint(-5, 99)]))
            for day in range(1, 32)
            for project in PROJECTS
            for product in ("Compute", "Storage")
            if self.random.random() < use
        ]
        self.total = sum(cost for *_, cost in self.ledger)

    def deliver(self, ways):
        """Deliver every entry once, cut by project and by time."""
        cut = self.random.randint(1, 3)
        for projects in (PROJECTS[:cut], PROJECTS[cut:]):
            last = self.random.choice([31, self.random.randint(1, 30)])
            for span in ((1, last), (last + 1, 31)):
                self.put(ways, projects, span)

    def put(self, ways, projects, span):
        entries = [e for e in self.ledger if e[1] in projects and span[0] <= e[0] <= span[1]]
        if entries:
            self.files += 1
            self.random.choice(ways)(self, entries, span, f"{self.vendor}/{{}}-{self.files}")

    def rows(self, entries, off=0):
        return [
            charge(day, cost + off, self.vendor, SubAccountId=project, ServiceName=product)
            for day, project, product, cost in entries
        ]

    def halves(self, entries):
        shuffled = self.random.sample(entries, len(entries))
        return [self.rows(half) for half in (shuffled[::2], shuffled[1::2]) if half]

    def plain(self, entries, span, name):
        self.folder.put(name.format("plain") + ".csv", self.rows(entries))

    def copied(self, entries, span, name):
        self.plain(entries, span, name)
        self.folder.put(name.format("copy") + ".csv.gz", self.rows(entries[::-1]))

    def numbered(self, entries, span, name):
        for n, half in enumerate(self.halves(entries), 1):
            self.folder.put(f"{name.format('parts')}/e-0000{n}.csv", half)

    def unnumbered(self, entries, span, name):
        for letter, half in zip("ab", self.halves(entries), strict=False):
            self.folder.put(f"{name.format('shards')}/{letter}.csv", half)

    def summed(self, entries, span, name):
        sums, end = Counter(), charge(span[1], 0)["ChargePeriodEnd"]
        for _, project, product, cost in entries:
            sums[span[0], project, product] += cost
        rows = self.rows([(*key, cost) for key, cost in sums.items()])
        self.folder.put(name.format("sums") + ".csv", [r | {"ChargePeriodEnd": end} for r in rows])

    def mapped(self, entries, span, name):
        rows = [{"When": f"2025-03-{d:02}", "Project": p, "Paid": c} for d, p, _, c in entries]
        self.folder.put(name.format("own") + ".csv", rows)

    def by_aws(self, entries, span, name):
        export = name.format("aws")
        aws(self.folder, export, "20250310T030000Z-z/", [self.rows(entries[:5], off=1)])
        aws(self.folder, export, "20250403T030000Z-a/", self.halves(entries))

    def by_azure(self, entries, span, name):
        first = self.random.randint(*span)
        rerun = (first, self.random.randint(first, span[1]))
        again = [e for e in entries if rerun[0] <= e[0] <= rerun[1]]
        stale = self.rows([e for e in entries if e not in again]) + self.rows(again, off=1)
        export = name.format("azure")
        azure(self.folder, export, "z", "2025-04-02", stale, span=span)
        if again:
            azure(self.folder, export, "a", "2025-04-09", self.rows(again), span=rerun)

    def restated(self, entries, span, name):
        """Its earlier version is older than every later one, so that it never has the last word."""
        stale = self.rows(entries[: self.random.randint(1, len(entries))], off=1)
        self.folder.put(name.format("restated") + "-z.csv", stale, at="2025-04-01")
        later = f"2025-05-{self.random.randint(1, 28):02}"
        self.folder.put(name.format("restated") + "-a.csv", self.rows(entries), at=later)


PROVED = [
    *(Company.plain, Company.copied, Company.numbered, Company.summed, Company.mapped),
    *(Company.by_aws, Company.by_azure, Company.restated),
]


@pytest.mark.slow
def test_the_total_is_true_or_the_run_fails(tmp_path):
    folder, must_pass = Folder(tmp_path), set()
    companies = [Company(folder, f"v{seed}x", seed) for seed in range(24)]
    folder.configure(RESTATED + "".join(MAPPED.format(c.vendor) for c in companies))
    for company in companies:
        random = company.random
        if is_once := random.random() < 0.3:
            must_pass.add(company.vendor)
        company.deliver(PROVED if is_once else [*PROVED, Company.unnumbered])
        for _ in range(0 if is_once else random.randint(1, 2)):
            span = sorted(random.choices([1, 31, random.randint(1, 31)], k=2))
            company.put(PROVED, random.sample(PROJECTS, random.randint(1, 3)), tuple(span))
    folder.read()

    failed = {c.vendor for c in companies if any(f"{c.vendor}/" in p for p in folder.problems)}
    passed = [company for company in companies if company.vendor not in failed]
    assert {c.vendor: folder.totals[c.vendor] for c in passed} == {
        c.vendor: c.total for c in passed
    }
    assert not failed & must_pass
    assert len(passed) > len(must_pass)
