models:
  - name: dim_vendor
    description: The vendors with an API, and those of bills, fees and invoices. One row a vendor.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: dim_vendor_grain
          arguments:
            by: [vendor]
    columns:
      - name: vendor
        data_type: varchar
        description: The vendor, in lower case.
        constraints: [type: not_null]
      - name: vendor_name
        data_type: varchar
        description: The name as the vendor writes it.
        constraints: [type: not_null]
      - name: service
        data_type: varchar
        description: What it sells.
      - name: currency
        data_type: varchar
        description: >-
          The currency that it reports in. NULL if it reports no money, or if that varies.
      - name: reports_top_ups
        data_type: boolean
        description: True if its use is paid from credit whose purchases are in fct_credit_purchases.
        constraints: [type: not_null]
      - name: focus_category
        data_type: varchar
        description: Its ServiceCategory in the FOCUS export.
      - name: reports_seat_use
        data_type: boolean
        description: True if the people whom its API shows as active are those who use its seats.
        constraints: [type: not_null]
