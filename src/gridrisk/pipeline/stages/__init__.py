"""Each stage is a typed function of the results of earlier stages. `tasks/` has a Prefect task for each."""
