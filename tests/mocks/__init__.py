"""Stand-ins for real vehicles, each written from that vehicle's documented rules.

They share no code with the controller's encoders, so a wrong sign, unit or frame on either side crashes the mock.
"""
