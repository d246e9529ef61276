"""A network that forms, keeps and mends itself on the air, by RPL as Contiki-NG runs it."""
