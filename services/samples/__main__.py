from services.policy.file import SAMPLE_PATH, write_policy
from services.samples.fitted import fitted_sample

write_policy(fitted_sample(), SAMPLE_PATH)
