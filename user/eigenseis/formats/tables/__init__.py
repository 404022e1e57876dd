"""Text tables: observers' logs, stations and picks."""
