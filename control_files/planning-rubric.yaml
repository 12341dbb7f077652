# How well would 60 persons and 3 raters determine a rubric's correlations and its total's Φ?
# The components are invented. Run this with: genova simulate control_files/planning-rubric.yaml
title: Planning a study of a rubric
design: person x rater
facets: {person: 60, rater: 3}
variables:
  names: [content, style]
components:               # the lower triangle of each effect's matrix
  person: [[0.50], [0.30, 0.40]]
  rater: [[0.05], [0.02, 0.08]]
  person*rater: [[0.30], [0.10, 0.35]]
composites:
  total: {content: 0.6, style: 0.4}
d_studies:
  - sizes: {rater: 2}
simulation:
  trials: 500
