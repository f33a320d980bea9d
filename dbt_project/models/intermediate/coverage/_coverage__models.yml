models:
  - name: int_awaited_projects
    description: >-
      The projects whose export has stopped while others of the account go on. One row a day,
      vendor, account and project.

  - name: int_bill_endings
    description: >-
      The last day of the accounts that inputs/ended.csv names. One row a vendor and account.

  - name: int_bill_rhythms
    description: >-
      Whether an account's bills report use daily, monthly or in a few dated rows (irregular). One
      row a vendor and account of stg_bills__charges.

  - name: int_billed_days
    description: >-
      How far the bills cover each day up to today. One row a day, vendor, account and subject.

  - name: int_expected_bills
    description: >-
      From when to when the bills of an account with no API are expected, and how far they reach. A
      NULL final day is no end. One row a vendor and account.

  - name: int_expected_days
    description: >-
      The days whose cost a total needs, each with its state in fct_coverage, or NULL if it is
      unknown. One row a day, vendor and account.

  - name: int_first_use
    description: >-
      The first day on which a vendor shows any use of an account, which proves that it has not
      forgotten the days from then on. One row a vendor and account with any use.

  - name: int_loaded_days
    description: >-
      How far each day is loaded from the vendors' APIs, complete or partial. A day that a vendor
      may have forgotten is left out. One row a day, vendor, account and subject (cost, volume or
      users).

  - name: int_month_coverage
    description: >-
      How far a month's cost is known. One row a month and vendor, and one a month with a NULL
      vendor for all of them.

  - name: int_unread_days
    description: >-
      The days for which a file that cannot be read, and whose vendor is not known, may hold cost.
      One row a day.
