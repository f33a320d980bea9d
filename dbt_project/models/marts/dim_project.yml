models:
  - name: dim_project
    description: Projects and workspaces. One row a vendor and project.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: dim_project_grain
          arguments:
            by: [vendor, project]
    columns:
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: project
        data_type: varchar
        description: The vendor's id of the project.
        constraints: [type: not_null]
      - name: project_name
        data_type: varchar
        description: Its latest name, if the vendor gives one.
