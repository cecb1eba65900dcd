from hypothesis import HealthCheck, settings

# Seeded, so a run repeats; no deadline, since the first call of a kernel compiles it.
settings.register_profile(
    "symalg",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("symalg")
