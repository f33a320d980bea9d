models:
  - name: int_aliases
    description: >-
      The address that inputs/people.csv gives each of a vendor's names for someone, or NULL for a
      service. One row a vendor and alias.

  - name: int_coding_months
    description: >-
      Active days and acceptance rates in Firebender. One row a month, account and user.

  - name: int_daily_staff
    description: >-
      Distinct active and engaged people by day. One row a day, vendor and account with any row in
      fct_user_activity.

  - name: int_entered_seats
    description: >-
      The seats in inputs/subscriptions.csv against the people active, with idle seats and their
      cost. One row a month, vendor and account.

  - name: int_listed_seats
    description: >-
      Who held a seat, by the last list of the month that a vendor's API gave. One row a month,
      vendor, account, product and user.

  - name: int_monthly_people
    description: >-
      How many days each person was active, by the team that they were in. One row a month, vendor,
      account, user and team.

  - name: int_monthly_staff
    description: >-
      Distinct active and engaged people by month. One row a month, vendor and account with any row
      in fct_user_activity.

  - name: int_person_months
    description: >-
      Each person's active days with any vendor, and the first and last of them. One row a month and
      user, also for one who is listed but was never active.

  - name: int_seat_days
    description: >-
      The seats in inputs/subscriptions.csv up to today, with their fee in the reporting currency.
      One row a day, vendor, account and product, or several where one-time fees overlap.

  - name: int_seat_use
    description: >-
      The people active on the days for which seats were paid, where the vendor's API tells who uses
      a seat. One row a month, vendor and account.

  - name: int_user_coverage
    description: >-
      The months in which it is known, at least in part, who used an account. One row a month,
      vendor and account.

  - name: int_weekly_staff
    description: >-
      Distinct active and engaged people by week, from Monday. One row a week, vendor and account
      with any row in fct_user_activity.
