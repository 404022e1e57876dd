"""Text tables: observers' logs, stations, picks and settings, all read by `table`; and SPS."""
