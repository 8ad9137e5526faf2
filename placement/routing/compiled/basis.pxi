# A routing as a vertex of the LP that minimises the load above a level, and the step to the next.

cdef enum:
    UNDER, OVER, TIGHT, WAS_TIGHT

cdef enum:
    MOST_ROWS = 512

cdef double SMALL = 1e-9
"""The least price, slope or pivot that counts. None of these has a unit."""


class Stalled(ArithmeticError):
    """The simplex has no answer that it can certify."""


@cython.final
cdef class Basis:
    """A key path for each demand, a column for each extra path, and a row for each tight link.

    Path k is the key of demand k, path `demands` + j is column j, and path `entering` is on trial.
    A key carries what the demand's extra paths leave of its rate.
    """

    cdef Paths paths
    cdef Inverse inverse
    cdef int demands, entering, links, touches
    cdef double[::1] rate
    # For each link:
    cdef double[::1] room, load, price, change
    cdef int[::1] side, row_of, is_touched, touched
    # For each row, and for each column or demand, in a step:
    cdef int[::1] link_of
    cdef double[::1] fall, key_fall

    def __init__(self, double[::1] rates):
        self.rate, self.demands = rates, len(rates)
        self.entering = self.demands + MOST_ROWS
        self.paths, self.inverse = Paths(self.entering + 1), Inverse()
        self.link_of, self.fall = integers(MOST_ROWS), reals(MOST_ROWS)
        self.key_fall = reals(self.demands)
        self.allot(1)

    cdef void allot(self, int links):
        self.room, self.load = reals(links), reals(links)
        self.price, self.change = reals(links), reals(links)
        self.side, self.row_of = integers(links), integers(links)
        self.is_touched, self.touched = integers(links), integers(links)

    cdef inline int key_of(self, int column):
        return self.paths.demand[self.demands + column]

    # A warm start

    cdef void move_to(self, int links, int[::1] number, const unsigned char[::1] served):
        """Keep the served demands' paths, over links that have these new numbers or NONE."""
        cdef int path, row
        if links > self.room.shape[0]:
            self.allot(2 * links)
        self.links = links
        self.side[:], self.price[:], self.change[:], self.is_touched[:] = UNDER, 0, 0, False
        self.touches = 0
        for path in range(self.demands + self.inverse.size):
            if not served[self.paths.demand[path]]:
                self.paths.hops[path] = 0
            self.paths.renumber(path, number)
        for row in range(self.inverse.size):
            if number[self.link_of[row]] != NONE:
                self.side[number[self.link_of[row]]] = TIGHT
        self.rebuild()

    cdef void rebuild(self):
        """Invert the basis afresh, with as many of its paths and tight links as still pair off."""
        cdef Paths paths = self.paths
        cdef int path, key, link, last = self.demands + self.inverse.size
        for link in range(self.links):
            if self.side[link] == TIGHT:
                self.side[link] = WAS_TIGHT
        # A key's flow is found by subtraction, so it must be the largest.
        for path in range(self.demands, last):
            key = paths.demand[path]
            if paths.hops[path] and (paths.flow[path] > paths.flow[key] or not paths.hops[key]):
                paths.swap(path, key)
        self.inverse.size = 0
        for path in range(self.demands, last):
            if paths.hops[path]:
                paths.swap(path, self.entering)
                self.aim_along_path()
                link = self.most_changed(WAS_TIGHT)
                if link != NONE:
                    self.replace(self.tighten(link), NONE)

    cdef int most_changed(self, int side):
        """The link on this side whose load the step changes most, or NONE."""
        cdef int index, link, best = NONE
        cdef double most = 1000 * SMALL
        for index in range(self.touches):
            link = self.touched[index]
            if self.side[link] == side and fabs(self.change[link]) > most:
                best, most = link, fabs(self.change[link])
        return best

    cdef void fill_tight_links(self):
        """Set the flows that fill the tight links' room, and drop any path that runs dry."""
        cdef int path, link
        self.sum_loads(False)
        while (path := self.solve_flows()) != NONE:
            if path >= self.demands:
                self.drop(path - self.demands)
            else:
                self.paths.carry(path, -self.rate[path], &self.load[0])
                self.drop(self.demote(path))
                self.paths.carry(path, self.rate[path], &self.load[0])
        self.sum_loads(True)
        for link in range(self.links):
            if self.side[link] != TIGHT:
                self.side[link] = OVER if self.load[link] > self.room[link] else UNDER

    cdef int solve_flows(self):
        """Set the flows from the loads of the keys alone. Return the driest path, or NONE."""
        cdef Paths paths = self.paths
        cdef int column, row, link, path, driest = NONE
        cdef double flow, least = -1e-13
        for column in range(self.inverse.size):
            paths.flow[self.key_of(column)] = self.rate[self.key_of(column)]
        for column in range(self.inverse.size):
            flow = 0
            for row in range(self.inverse.size):
                link = self.link_of[row]
                flow += self.inverse.entry[column, row] * (self.room[link] - self.load[link])
            paths.flow[self.demands + column] = flow
            paths.flow[self.key_of(column)] -= flow
        for column in range(self.inverse.size):
            for path in (self.demands + column, self.key_of(column)):
                if (flow := paths.flow[path] / self.rate[self.key_of(column)]) < least:
                    driest, least = path, flow
        return driest

    cdef void sum_loads(self, bint with_extras):
        """Sum the loads afresh, from flows that are not negative and that carry every rate."""
        cdef Paths paths = self.paths
        cdef int path, last = self.demands + (self.inverse.size if with_extras else 0)
        self.load[:] = 0
        for path in range(self.demands):
            paths.flow[path] = self.rate[path]
        for path in reversed(range(last)):
            paths.flow[path] = max(paths.flow[path], 0)
            paths.carry(path, paths.flow[path], &self.load[0])
            if path >= self.demands:
                paths.flow[paths.demand[path]] -= paths.flow[path]

    cdef void drop(self, int column):
        """Take a column out of the basis, with the row that depends on it most."""
        cdef int row, best = 0
        for row in range(self.inverse.size):
            if fabs(self.inverse.entry[column, row]) > fabs(self.inverse.entry[column, best]):
                best = row
        for row in range(self.inverse.size):
            self.fall[row] = self.inverse.entry[row, best]
        self.side[self.link_of[best]] = UNDER
        self.replace(column, best)

    # Prices

    cdef void set_prices(self):
        """Price a link at 1 if over, 0 if under, and if tight so that all paths in use tie."""
        cdef int link, column, row
        cdef double* price = &self.price[0]
        cdef double cost
        for link in range(self.links):
            price[link] = self.side[link] == OVER
        for column in range(self.inverse.size):
            cost = self.paths.cost(self.demands + column, price)
            self.fall[column] = self.paths.cost(self.key_of(column), price) - cost
        for column in range(self.inverse.size):
            if self.fall[column]:
                for row in range(self.inverse.size):
                    price[self.link_of[row]] += self.fall[column] * self.inverse.entry[column, row]
        for row in range(self.inverse.size):
            price[self.link_of[row]] = denoised(price[self.link_of[row]])

    # Steps

    cdef bint free_a_link(self):
        """Free the tight link whose price is furthest outside 0 to 1, if there is one."""
        cdef int row, column, best = NONE
        cdef double price, slope = -SMALL
        for row in range(self.inverse.size):
            price = self.price[self.link_of[row]]
            if min(price, 1 - price) < slope:
                best, slope = row, min(price, 1 - price)
        if best == NONE:
            return False
        cdef bint goes_under = self.price[self.link_of[best]] < 0
        self.side[self.link_of[best]] = UNDER if goes_under else OVER
        for column in range(self.inverse.size):
            self.fall[column] = self.inverse.entry[column, best] * (1 if goes_under else -1)
        self.aim(0)
        self.step(slope, best)
        return True

    cdef bint take_in_path(self):
        """Move flow to the entering path, if it is cheaper than its demand's key."""
        cdef double slope = self.paths.cost(self.entering, &self.price[0])
        slope -= self.paths.cost(self.paths.demand[self.entering], &self.price[0])
        if slope > -SMALL:
            return False
        self.aim_along_path()
        self.step(slope, NONE)
        return True

    cdef void aim_along_path(self):
        """Work out the step in which the entering path takes a unit of flow from its key."""
        self.fall[: self.inverse.size] = 0
        self.add_crossings(self.entering, 1)
        self.add_crossings(self.paths.demand[self.entering], -1)
        self.aim(1)

    cdef void add_crossings(self, int path, double flow):
        """Add to `fall` what keeps the tight links tight when a path gains this flow."""
        cdef int hop, link, column
        for hop in range(self.paths.hops[path]):
            link = self.paths.link[path, hop]
            if self.side[link] == TIGHT:
                for column in range(self.inverse.size):
                    self.fall[column] += flow * self.inverse.entry[column, self.row_of[link]]

    cdef void aim(self, double entering_flow):
        """Work out, from the columns' `fall`, how the keys' flows and the links' loads change."""
        cdef int index, column
        for index in range(self.touches):
            self.change[self.touched[index]], self.is_touched[self.touched[index]] = 0, False
        self.touches = 0
        for column in range(self.inverse.size):
            self.key_fall[self.key_of(column)] = 0
        if entering_flow:
            self.key_fall[self.paths.demand[self.entering]] = 0
            self.shift(self.entering, entering_flow)
        for column in range(self.inverse.size):
            self.fall[column] = denoised(self.fall[column])
            if self.fall[column]:
                self.shift(self.demands + column, -self.fall[column])

    cdef void shift(self, int path, double flow) noexcept:
        """Count, in the step, so much flow from a path's key to that path."""
        cdef int key = self.paths.demand[path]
        self.key_fall[key] += flow
        self.touch(path, flow)
        self.touch(key, -flow)

    cdef inline void touch(self, int path, double flow) noexcept:
        cdef int hop, link
        for hop in range(self.paths.hops[path]):
            link = self.paths.link[path, hop]
            self.change[link] += flow
            if not self.is_touched[link]:
                self.is_touched[link], self.touched[self.touches] = True, link
                self.touches += 1

    cdef void step(self, double slope, int freed_row):
        """Go on past links that change sides, until the overload stops falling or a path dries."""
        cdef double most, length
        cdef int dry, link, leaving
        dry, most = self.first_to_run_dry(freed_row == NONE)
        while True:
            link, length = self.first_to_cross(most)
            if link == NONE:
                break
            slope += fabs(self.change[link])
            if slope > -SMALL:
                break
            self.side[link] = OVER if self.side[link] == UNDER else UNDER
        if length == INFINITY:
            raise Stalled("a step has no end")
        self.advance(length, freed_row == NONE)
        if link != NONE:
            leaving = self.tighten(link)
        else:
            leaving = dry - self.demands if dry >= self.demands else self.demote(dry)
        if leaving == NONE:  # the entering path takes all of its demand
            self.paths.swap(dry, self.entering)
        else:
            self.replace(leaving, freed_row)
        self.set_prices()

    cdef (int, double) first_to_run_dry(self, bint has_entering):
        """The path whose flow the step uses up first, and the length of the step until then."""
        cdef int column, key
        cdef (int, double) first = (NONE, INFINITY)
        for column in range(self.inverse.size):
            first = self.sooner_dry(first, self.demands + column, self.fall[column])
        for column in range(self.inverse.size):
            key = self.key_of(column)
            first = self.sooner_dry(first, key, self.key_fall[key])
        if has_entering:
            key = self.paths.demand[self.entering]
            first = self.sooner_dry(first, key, self.key_fall[key])
        return first

    cdef inline (int, double) sooner_dry(
        self, (int, double) first, int path, double fall
    ) noexcept:
        """This path and the length of step that uses it up, if that is less than `first` has."""
        cdef double length = max(self.paths.flow[path], 0) / fall if fall > SMALL else INFINITY
        if length < first[1]:
            return path, length
        return first

    cdef (int, double) first_to_cross(self, double most):
        """The first link to reach the level within a step of `most`, and the length until then."""
        cdef int index, link, first = NONE
        cdef double length
        for index in range(self.touches):
            link = self.touched[index]
            if self.side[link] == (UNDER if self.change[link] > 0 else OVER):
                length = max((self.room[link] - self.load[link]) / self.change[link], 0)
                if length < most and fabs(self.change[link]) > SMALL:
                    first, most = link, length
        return first, most

    cdef void advance(self, double length, bint has_entering):
        cdef int index, column
        for index in range(self.touches):
            self.load[self.touched[index]] += length * denoised(self.change[self.touched[index]])
        for column in range(self.inverse.size):
            self.paths.flow[self.demands + column] -= length * self.fall[column]
            self.paths.flow[self.key_of(column)] += length * self.fall[column]
        if has_entering:
            self.paths.flow[self.entering] = length
            self.paths.flow[self.paths.demand[self.entering]] -= length

    # Changes of the basis

    cdef int tighten(self, int link):
        """Give a link a row, and return the column of its slack, which is to leave."""
        cdef int column, crossings, last = self.inverse.size
        if last == MOST_ROWS:
            raise Stalled("too many links are tight")
        self.inverse.append_slack()
        for column in range(last):
            crossings = self.paths.crosses(self.demands + column, link)
            crossings -= self.paths.crosses(self.key_of(column), link)
            self.inverse.add(last, -crossings, column)
        self.side[link], self.row_of[link], self.link_of[last] = TIGHT, last, link
        self.fall[last] = self.change[link]
        return last

    cdef int demote(self, int key):
        """Swap a key with its demand's largest extra path, and return that column, or NONE."""
        cdef double* flow = &self.paths.flow[self.demands]
        cdef int column, best = NONE
        for column in range(self.inverse.size):
            if self.key_of(column) == key and (best == NONE or flow[column] > flow[best]):
                best = column
        if best != NONE:
            for column in range(self.inverse.size):
                if self.key_of(column) == key and column != best:
                    self.inverse.add(best, 1, column)
            self.inverse.divide(best, -1)
            self.fall[best] = self.key_fall[key]
            self.paths.swap(key, self.demands + best)
        return best

    cdef void replace(self, int column, int freed_row):
        """Put the entering path in a column's place, or else drop it with the freed row."""
        cdef int last = self.inverse.size - 1
        self.inverse.exchange(column, self.fall)
        if freed_row == NONE:
            self.paths.swap(self.demands + column, self.entering)
            return
        self.inverse.remove_slack(column, freed_row)
        self.paths.swap(self.demands + column, self.demands + last)
        self.link_of[freed_row] = self.link_of[last]
        self.row_of[self.link_of[freed_row]] = freed_row
