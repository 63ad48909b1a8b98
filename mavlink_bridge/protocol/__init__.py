"""MAVLink's requests and answers, as state machines that own no socket and no clock."""
