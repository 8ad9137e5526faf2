# The dense inverse of a small basis, which gains and loses rows as links become tight and free.

cdef double NOISE = 1e-11
"""The basis holds 0, 1 and -1 whatever the units, so a smaller entry is a rounding error."""


cdef inline double denoised(double value) noexcept:
    return value if fabs(value) > NOISE else 0


@cython.final
cdef class Inverse:
    """entry[column, row] is the flow that a column gains for each unit of room in a row."""

    cdef int size
    cdef double[:, ::1] entry

    def __init__(self):
        self.entry = np.empty((32, 32))

    cdef void append_slack(self):
        """Add a row that no column crosses yet, and its slack as a last column."""
        cdef int index, last = self.size
        if last == self.entry.shape[0]:
            self.entry = np.pad(self.entry, (0, last))
        for index in range(last):
            self.entry[last, index] = self.entry[index, last] = 0
        self.entry[last, last] = 1
        self.size += 1

    cdef inline void add(self, int column, double factor, int other) noexcept:
        """Add a multiple of another column's entries to this one's."""
        cdef int row
        cdef double* own = &self.entry[column, 0]
        cdef double* others = &self.entry[other, 0]
        for row in range(self.size if factor else 0):
            own[row] = denoised(own[row] + factor * others[row])

    cdef inline void divide(self, int column, double divisor) noexcept:
        cdef int row
        for row in range(self.size):
            self.entry[column, row] /= divisor

    cdef void exchange(self, int leaving, double[::1] fall):
        """Put in place of a column one whose every unit makes all columns fall by so much."""
        cdef int column
        self.divide(leaving, fall[leaving])
        for column in range(self.size):
            if column != leaving:
                self.add(column, -fall[column], leaving)

    cdef void remove_slack(self, int column, int row):
        """Remove a row and the column that is its slack. The last of each takes its place."""
        cdef int index, last = self.size - 1
        for index in range(self.size):
            self.entry[column, index] = self.entry[last, index]
        for index in range(self.size):
            self.entry[index, row] = self.entry[index, last]
        self.size = last
