"""Results to take away: tables, a report, and the Python that gives the same clusters."""
