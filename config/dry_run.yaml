# The last parameter file of flight.launch.xml with dry_run:=true, so that no other file can undo it.
/**:
  ros__parameters:
    dry_run: true
