models:
  - name: int_input_names
    description: >-
      Each name in the inputs that has to match something, with the first line that has it. One row
      an input file, kind of name, vendor and name.

  - name: int_known_names
    description: >-
      Every name that an input could mean, in lower case. One row a kind of name, vendor and name.
      An address has no vendor.

  - name: int_named_members
    description: >-
      The ids of the agents and projects that inputs/teams.csv gives by name. One row a vendor, kind
      (agent or project), id and span of days in a team.

  - name: int_unmatched_names
    description: >-
      Names in the inputs that match nothing, each with the nearest known name, for a run's
      warnings. One row an input file, kind of name, vendor and name.
