"""Why an instance has no schedule, and the least that would give it one."""
