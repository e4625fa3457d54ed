"""Prints the samples of the metrics page in its argument as JSON, as Prometheus's client reads them."""

import json
import sys

from prometheus_client.parser import text_string_to_metric_families

samples: dict[str, float] = {}
for family in text_string_to_metric_families(sys.argv[1]):
    for sample in family.samples:
        labels = ",".join(f"{name}={value}" for name, value in sample.labels.items())
        samples[f"{sample.name}{{{labels}}}"] = sample.value
print(json.dumps(samples))
