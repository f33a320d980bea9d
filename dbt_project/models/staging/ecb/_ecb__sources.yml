sources:
  - name: ecb
    description: The European Central Bank's reference rates.
    schema: raw_ecb
    tables:
      - name: rates
        description: Units of a currency for one euro, on working days.
