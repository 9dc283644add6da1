"""The load that an overloaded state must shed."""
