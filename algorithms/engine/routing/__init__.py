"""The routes of field teams: who visits which jobs, and in what order."""
