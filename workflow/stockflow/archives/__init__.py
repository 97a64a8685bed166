"""What a run was made from, archives of assessments, and what changed since one."""
