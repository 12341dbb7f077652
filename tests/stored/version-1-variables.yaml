# A control file as users stored it with release 1.1.0. Never edit it.
version: 1
design: essay x rater
data: ../../sample_data/rubric.csv
variables: {scores: [content, language], linked: [rater]}
composites:
  total: {content: 0.6, language: 0.4}
uncertainty: {methods: [normal]}
d_studies:
  - {sizes: {rater: 3}, per_object: true}
show: [mean_products, regression, d_components]
require:
  - {variable: total, test: phi >= 0.5}
