// Held for as long as the transaction is open, and freed by the server if the client dies.
MERGE (lock:PlannerLock {name: 'lock'})
SET lock.held = true
REMOVE lock.held
