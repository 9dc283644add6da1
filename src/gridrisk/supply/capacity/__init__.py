"""Load that the equipment left in service cannot carry."""

from gridrisk.supply.capacity.check import Capacity, capacity_key, check_capacity

__all__ = ["Capacity", "capacity_key", "check_capacity"]
