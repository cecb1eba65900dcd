"""What every layer needs from the machine: threads, compiled kernels, memory and progress."""
