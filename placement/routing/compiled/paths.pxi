# Numbered paths, each with its demand and its flow.


@cython.final
cdef class Paths:
    """Path p has the links link[p, 0] to link[p, hops[p] - 1]. One without hops is not in use."""

    cdef int[:, ::1] link
    cdef int[::1] hops, demand
    cdef double[::1] flow

    def __init__(self, int count):
        self.link = np.empty((count, 12), dtype=np.intc)
        self.hops, self.flow = integers(count), reals(count)
        self.demand = np.arange(count, dtype=np.intc)

    cdef void append(self, int path, int link):
        if self.hops[path] == self.link.shape[1]:
            self.link = np.hstack([self.link, self.link])
        self.link[path, self.hops[path]] = link
        self.hops[path] += 1

    cdef void swap(self, int a, int b) noexcept:
        cdef int hop
        for hop in range(max(self.hops[a], self.hops[b])):
            self.link[a, hop], self.link[b, hop] = self.link[b, hop], self.link[a, hop]
        self.hops[a], self.hops[b] = self.hops[b], self.hops[a]
        self.flow[a], self.flow[b] = self.flow[b], self.flow[a]
        self.demand[a], self.demand[b] = self.demand[b], self.demand[a]

    cdef void renumber(self, int path, int[::1] number) noexcept:
        """Give a path's links their new numbers. It goes out of use if one has NONE."""
        cdef int hop
        for hop in range(self.hops[path]):
            self.link[path, hop] = number[self.link[path, hop]]
            if self.link[path, hop] == NONE:
                self.hops[path] = 0
                return

    cdef inline bint crosses(self, int path, int link):
        cdef int hop
        for hop in range(self.hops[path]):
            if self.link[path, hop] == link:
                return True
        return False

    cdef inline double cost(self, int path, double* price):
        cdef int hop
        cdef double cost = 0
        for hop in range(self.hops[path]):
            cost += price[self.link[path, hop]]
        return cost

    cdef inline void carry(self, int path, double flow, double* load) noexcept:
        """Add a flow to the load of each of a path's links."""
        cdef int hop
        for hop in range(self.hops[path]):
            load[self.link[path, hop]] += flow
