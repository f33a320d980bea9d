models:
  - name: rpt_focus
    description: >-
      Cost and billed cost in the columns of FOCUS 1.2. One row a day, account, project, product,
      category, agent, model, team and basis. Unpriced use is left out.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: ChargePeriodStart }
    columns:
      - name: BilledCost
        data_type: decimal(28, 12)
        description: >-
          What is invoiced. For a top-up its amount, and 0 for use that a top-up paid for.
        constraints: [type: not_null]
      - name: EffectiveCost
        data_type: decimal(28, 12)
        description: The cost of fct_cost, and 0 for a top-up.
        constraints: [type: not_null]
      - name: ContractedCost
        data_type: decimal(28, 12)
        description: The charge at the price agreed, however it was paid.
        constraints: [type: not_null]
      - name: ListCost
        data_type: decimal(28, 12)
        description: The same, since no vendor reports a list price.
        constraints: [type: not_null]
      - name: BillingCurrency
        data_type: varchar
        description: The currency of the four costs.
        constraints: [type: not_null]
      - name: BillingAccountId
        data_type: varchar
        description: The vendor and account.
        constraints: [type: not_null]
      - name: BillingAccountName
        data_type: varchar
        description: Your name for the account.
        constraints: [type: not_null]
      - name: BillingPeriodStart
        data_type: timestamp
        description: The start of the calendar month, in UTC.
        constraints: [type: not_null]
      - name: BillingPeriodEnd
        data_type: timestamp
        description: The start of the next month.
        constraints: [type: not_null]
      - name: ChargePeriodStart
        data_type: timestamp
        description: The start of the day, in UTC.
        constraints: [type: not_null]
      - name: ChargePeriodEnd
        data_type: timestamp
        description: The start of the next day.
        constraints: [type: not_null]
      - name: ChargeCategory
        data_type: varchar
        description: >-
          Usage for use, spread fees and refunded use; Purchase for a billed fee or a top-up; or
          Credit, Tax or Adjustment.
        constraints: [type: not_null]
      - name: ChargeClass
        data_type: varchar
        description: Always NULL, since a revised day is replaced and not corrected.
      - name: ChargeDescription
        data_type: varchar
        description: The vendor, product and model.
        constraints: [type: not_null]
      - name: ChargeFrequency
        data_type: varchar
        description: One of Usage-Based, Recurring and One-Time.
        constraints: [type: not_null]
      - name: InvoiceId
        data_type: varchar
        description: Always NULL, since no vendor reports one.
      - name: InvoiceIssuerName
        data_type: varchar
        description: The vendor's name.
        constraints: [type: not_null]
      - name: ProviderName
        data_type: varchar
        description: The vendor's name.
        constraints: [type: not_null]
      - name: PublisherName
        data_type: varchar
        description: The vendor's name.
        constraints: [type: not_null]
      - name: PricingQuantity
        data_type: decimal(28, 12)
        description: The use that the charge is for or, where that is not known, 1.
        constraints: [type: not_null]
      - name: PricingUnit
        data_type: varchar
        description: The unit of PricingQuantity.
        constraints: [type: not_null]
      - name: ServiceCategory
        data_type: varchar
        description: The vendor's category in dim_vendor, or Other.
        constraints: [type: not_null]
      - name: ServiceSubcategory
        data_type: varchar
        description: The Other of that category.
        constraints: [type: not_null]
      - name: ServiceName
        data_type: varchar
        description: The vendor's name.
        constraints: [type: not_null]
      - name: SubAccountId
        data_type: varchar
        description: The project's id.
      - name: SubAccountName
        data_type: varchar
        description: The project's name.
      - name: ResourceId
        data_type: varchar
        description: The voice agent's id.
      - name: ResourceName
        data_type: varchar
        description: The voice agent's name.
      - name: x_Product
        data_type: varchar
        description: The product of fct_cost.
      - name: x_Model
        data_type: varchar
        description: The model of fct_cost.
      - name: x_Team
        data_type: varchar
        description: The team of fct_cost.
      - name: x_Basis
        data_type: varchar
        description: The basis of fct_cost.
        constraints: [type: not_null]
      - name: ConsumedQuantity
        data_type: decimal(28, 12)
        description: The use that the charge is for, where that is known.
      - name: ConsumedUnit
        data_type: varchar
        description: The unit of ConsumedQuantity.
