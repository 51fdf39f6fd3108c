//! The values of a STEP file, and how they nest.

use super::literals::non_finite;
use super::tokens::Parser;
use crate::model::entities::Value;
use crate::support::error::Result;
use crate::support::limits;

impl Parser<'_> {
    /// Values between brackets, added to whatever the builder has open.
    pub fn members(&mut self, depth: usize) -> Result<()> {
        self.expect(b'(')?;
        if self.accept(b')')? {
            return Ok(());
        }
        loop {
            self.value(depth)?;
            match self.peek()? {
                Some(b',') => self.at += 1,
                Some(b')') => {
                    self.at += 1;
                    return Ok(());
                }
                _ => return Err(self.unexpected("`,` or `)`")),
            }
        }
    }

    /// `(A(1)B(2,3))`, the body of an instance of several classes.
    pub fn partial_records(&mut self) -> Result<()> {
        self.expect(b'(')?;
        while !self.accept(b')')? {
            let keyword = self.keyword("a class")?;
            let name = self.builder.symbol(keyword);
            let (typed, list) = (self.builder.open_typed(name), self.builder.open_list());
            self.members(2)?;
            self.builder.close(list);
            self.builder.close(typed);
        }
        Ok(())
    }

    fn value(&mut self, depth: usize) -> Result<()> {
        if depth > limits::VALUE_DEPTH {
            return Err(limits::value_too_deep().at_line(self.line()));
        }
        match self.peek()? {
            Some(b'#') => {
                let number = self.number_sign()?;
                self.builder.value(Value::Dangling(number));
            }
            Some(sign @ (b'$' | b'*')) => {
                self.at += 1;
                self.builder.value(if sign == b'$' { Value::Unset } else { Value::Derived });
            }
            Some(b'(') => {
                let list = self.builder.open_list();
                self.members(depth + 1)?;
                self.builder.close(list);
            }
            Some(b'\'') => self.string()?,
            Some(b'"') => self.binary()?,
            Some(b'.') if !self.rest().get(1).is_some_and(u8::is_ascii_digit) => self.item()?,
            Some(b'0'..=b'9' | b'-' | b'+' | b'.') => self.number()?,
            Some(b'@') => {
                let message = "a value is given by a name with `@`, which is never looked up";
                return Err(self.error(message));
            }
            _ => {
                let keyword = self.keyword("a value")?;
                if (self.peek()? != Some(b'(') || self.nan_suffix() > 0)
                    && let Some(real) = non_finite(keyword)
                {
                    self.non_finite(keyword, real);
                    return Ok(());
                }
                let name = self.builder.symbol(keyword);
                let typed = self.builder.open_typed(name);
                self.expect(b'(')?;
                self.value(depth + 1)?;
                self.expect(b')')?;
                self.builder.close(typed);
            }
        }
        Ok(())
    }
}
