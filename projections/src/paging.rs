/// Which part of a list to read. A cursor is the seq of the event that created the last row seen.
#[derive(Clone, Copy, Debug)]
pub struct Paging {
    pub limit: usize,
    pub cursor: Option<i64>,
}

#[derive(Clone, Debug)]
pub struct Page<T> {
    pub rows: Vec<T>,
    pub next: Option<i64>,
}

impl Paging {
    /// For the APIs whose lists have no pages.
    pub const ALL: Self = Self { limit: i32::MAX as usize, cursor: None };

    pub fn first(limit: usize) -> Self {
        Self { limit, cursor: None }
    }

    /// One row more than is wanted, which tells whether another page follows.
    pub fn rows_to_fetch(self) -> i64 {
        self.limit as i64 + 1
    }

    /// The bound of a list that has its newest row first.
    pub fn before(self) -> i64 {
        self.cursor.unwrap_or(i64::MAX)
    }

    /// The bound of a list that has its oldest row first.
    pub fn after(self) -> i64 {
        self.cursor.unwrap_or(-1)
    }

    pub fn page<T>(self, mut rows: Vec<T>, cursor_of: impl Fn(&T) -> i64) -> Page<T> {
        let has_more = rows.len() > self.limit;
        rows.truncate(self.limit);
        Page { next: rows.last().filter(|_| has_more).map(cursor_of), rows }
    }
}

impl<T> Page<T> {
    pub fn map<U>(self, each: impl FnMut(T) -> U) -> Page<U> {
        Page { rows: self.rows.into_iter().map(each).collect(), next: self.next }
    }

    pub fn try_map<U, E>(self, each: impl FnMut(T) -> Result<U, E>) -> Result<Page<U>, E> {
        Ok(Page { rows: self.rows.into_iter().map(each).collect::<Result<_, E>>()?, next: self.next })
    }
}
