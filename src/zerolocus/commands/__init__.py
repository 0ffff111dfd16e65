"""The public functions: each chooses a method, joins engines and assigns the guarantee."""
