"""The causes for which a delivery is skipped. A reason reads `cause: details`."""

NO_COURIERS = "no couriers"
NO_ORDER = "its order does not arrive"
IMPOSSIBLE = "no courier could make it, even with nothing else to do"
NO_ROOM = "no room in this plan"
