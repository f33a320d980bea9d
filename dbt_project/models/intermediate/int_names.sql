-- The latest name of each agent and project.

{{ each_vendor('names') }}
