<verify>
RETURN verified
