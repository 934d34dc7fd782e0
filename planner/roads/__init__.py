"""The road network and its travel times, which routes, couriers and streets share."""

KINDS = ()
