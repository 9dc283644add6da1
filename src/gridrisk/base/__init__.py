"""What every layer may use: units, array types and the compiler's decorators."""
