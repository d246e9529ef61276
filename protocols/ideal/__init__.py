"""The paper's model: the whole image moves one hop per Δt, with no frames and no loss."""
