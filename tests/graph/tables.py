"""Small parcel networks for the tests of the graph, which care little what is planned."""

import numpy as np
import pandas as pd

# From A to C, the two trucks cost 2 a kg and the plane 50.
SERVICES = """service,from,to,mode,departs,minutes,cost_per_kg
ab,A,B,truck,08:00,120,1
bc,B,C,truck,11:00,60,1
ac,A,C,plane,08:00,60,50
"""
ORDERS = """order,from,to,placed,weight_kg
007,A,C,2026-11-11 06:00,2
8,B,C,2026-11-11 10:00,1
9,C,A,2026-11-11 10:00,1
"""
SMALL = {"services": SERVICES, "orders": ORDERS}


def many(count):
    """Enough orders for a write to take many transactions."""
    weights = np.arange(count) % 7 + 1
    orders = pd.DataFrame({"from": "A", "to": "C", "placed": "2026-11-11 06:00", "weight_kg": weights})
    return {"services": SERVICES, "orders": orders}
