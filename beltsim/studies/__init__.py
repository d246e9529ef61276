"""Many runs that answer one question: `compare`, `sweep` and `plan`."""
