from services.policy.file import SAMPLE_PATH, write_policy
from services.samples.settings import sample_settings

write_policy(sample_settings(), SAMPLE_PATH)
