"""D studies of several variables: error covariances, composites, subscores and profiles."""
