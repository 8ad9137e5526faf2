# The judge's arithmetic on many plans at once. Each function has a plain twin, which says more.


def distinct_rows(const int[:, :] rows):
    """The index of the first of each kind of row, and each row's kind, found by hashing."""
    cdef Py_ssize_t row, column, slot, kinds = 0, slots = 2 * rows.shape[0] + 1
    cdef unsigned int[::1] digest = np.zeros(rows.shape[0], np.uintc)
    for column in range(rows.shape[1]):
        for row in range(rows.shape[0]):
            digest[row] = digest[row] * 1000003 + rows[row, column]
    firsts, kind_of = np.empty(rows.shape[0], np.intp), np.empty(rows.shape[0], np.intp)
    cdef Py_ssize_t[::1] first = firsts, kind = kind_of
    cdef int[::1] seen = integers(slots)  # a row's index + 1
    for row in range(rows.shape[0]):
        slot = digest[row] % slots
        while seen[slot] and not are_equal(rows, row, seen[slot] - 1):
            slot = (slot + 1) % slots
        if seen[slot]:
            kind[row] = kind[seen[slot] - 1]
        else:
            seen[slot], first[kinds], kind[row] = row + 1, row, kinds
            kinds += 1
    return firsts[:kinds], kind_of


cdef inline bint are_equal(const int[:, :] rows, Py_ssize_t a, Py_ssize_t b):
    cdef Py_ssize_t column
    for column in range(rows.shape[1]):
        if rows[a, column] != rows[b, column]:
            return False
    return True


def joined(between, const int[:, :] crossings, bint duplex, sources, targets):
    """For each row of crossings: whether each source's component then reaches its target's."""
    cdef const Py_ssize_t[::1] source = sources, target = targets
    cdef const unsigned char[:, ::1] before = between
    cdef unsigned char[:, ::1] reach = between.copy()
    result = np.empty((crossings.shape[0], source.shape[0]), dtype=bool)
    cdef unsigned char[:, ::1] is_joined = result
    cdef Py_ssize_t row, column, demand, crossing, count = before.shape[0]
    for row in range(crossings.shape[0]):
        reach[:, :] = before
        for column in range(crossings.shape[1]):
            if crossing := crossings[row, column]:
                cross(reach, crossing // count, crossing % count)
                if duplex:
                    cross(reach, crossing % count, crossing // count)
        for demand in range(source.shape[0]):
            is_joined[row, demand] = reach[source[demand], target[demand]]
    return result


cdef inline void cross(unsigned char[:, ::1] reach, Py_ssize_t tail, Py_ssize_t head):
    """Let whatever reaches the tail reach all that the head does."""
    cdef Py_ssize_t a, b
    for a in range(reach.shape[0]):
        if reach[a, tail] and not reach[a, head]:
            for b in range(reach.shape[0]):
                reach[a, b] |= reach[head, b]


def bounds(plans, const double[:, :] gains, const double[:] supply, const double[:, :] needs):
    """For each of the `Plans`, the highest need / supply of any dual metric."""
    cdef const int[:] start = plans.starts
    cdef const Py_ssize_t[:] rest_of = plans.rest_of, case = plans.case_of
    cdef const int[:, :] rests = plans.rests
    cdef double[:, ::1] shared = np.empty((rests.shape[0], supply.shape[0]))
    cdef Py_ssize_t rest, column, metric, plan, first
    cdef double own, highest
    for rest in range(rests.shape[0]):
        shared[rest, :] = supply
        for column in range(rests.shape[1]):
            if rests[rest, column] != NONE:
                for metric in range(supply.shape[0]):
                    shared[rest, metric] += gains[rests[rest, column], metric]
    result = np.empty(start.shape[0])
    cdef double[::1] bound = result
    for plan in range(start.shape[0]):
        highest, first = 0, start[plan] if start[plan] != NONE else gains.shape[0] - 1
        for metric in range(supply.shape[0]):
            own = shared[rest_of[plan], metric] + gains[first, metric]
            if needs[case[plan], metric] > highest * own:
                highest = needs[case[plan], metric] / (own + 1e-300)
        bound[plan] = highest
    return result
