"""Changes to a case, as a study's scenarios state them. The schema and the settings drive them all."""
