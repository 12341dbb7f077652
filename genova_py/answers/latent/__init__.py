"""The latent scale: the components of the continuum that binary or ordinal scores cut up."""
