"""The one path from a problem to its answer.

`entry.solve` checks the `options`, and hands over to `again.Solve`. That calls `once.solve_once`,
which reduces (`reducing`), chooses a backend (`choice`), runs it, lifts its point and has it
assessed. Then it goes through the `follow_ups`, the reasons to solve again. In extended precision,
`precise.search.solve_precisely` takes the place of both.
"""
