//! Parses the values of a STEP file, with the lists and typed values that they nest in.

use super::literals::non_finite;
use super::tokens::Parser;
use crate::model::entities::Value;
use crate::support::error::Result;
use crate::support::limits;
use crate::support::warning::WarningKind;

impl Parser<'_> {
    /// Parses values between brackets, and adds them to the record or list that the builder has
    /// open.
    pub fn parse_members(&mut self, depth: usize) -> Result<()> {
        self.expect(b'(')?;
        if self.accept(b')')? {
            return Ok(());
        }
        loop {
            self.parse_value(depth)?;
            match self.peek()? {
                Some(b',') => {
                    self.at += 1;
                    if depth > 0 && self.accept(b')')? {
                        let fault = "a list ends with a comma";
                        self.tolerate(WarningKind::Syntax, fault, "the comma is passed over");
                        return Ok(());
                    }
                }
                Some(b')') => {
                    self.at += 1;
                    return Ok(());
                }
                _ => return Err(self.unexpected("`,` or `)`")),
            }
        }
    }

    /// Parses `(A(1)B(2,3))`, the body of a complex instance, which is of several classes at once.
    /// Each class becomes a typed list.
    pub fn parse_partial_records(&mut self) -> Result<()> {
        self.expect(b'(')?;
        while !self.accept(b')')? {
            let keyword = self.parse_keyword("a class")?;
            let name = self.builder.symbol(keyword);
            let typed = self.builder.open_typed(name);
            let list = self.builder.open_list();
            self.parse_members(2)?;
            self.builder.close(list);
            self.builder.close(typed);
        }
        Ok(())
    }

    /// Parses one value that lies inside `depth` lists and typed values.
    pub fn parse_value(&mut self, depth: usize) -> Result<()> {
        if depth > limits::VALUE_DEPTH {
            return Err(limits::value_too_deep().at_line(self.line()));
        }
        match self.peek()? {
            Some(b'#') => {
                let number = self.parse_step_number()?;
                // Every reference dangles until all records are read.
                self.builder.value(Value::Dangling(number));
            }
            Some(sign @ (b'$' | b'*')) => {
                self.at += 1;
                self.builder.value(if sign == b'$' { Value::Unset } else { Value::Derived });
            }
            Some(b'(') => {
                let list = self.builder.open_list();
                self.parse_members(depth + 1)?;
                self.builder.close(list);
            }
            Some(b'\'') => self.parse_string()?,
            Some(b'"') => self.parse_binary()?,
            Some(b'.') if !self.rest().get(1).is_some_and(u8::is_ascii_digit) => {
                self.parse_item()?
            }
            Some(b'0'..=b'9' | b'-' | b'+' | b'.') => self.parse_number()?,
            Some(b'@') => {
                let message = "a value is given by a name with `@`, which is never looked up";
                return Err(self.error(message));
            }
            _ => {
                let keyword = self.parse_keyword("a value")?;
                // A keyword starts a typed value, unless it is `nan`, `nan(ind)` or `inf`.
                if (self.peek()? != Some(b'(') || self.nan_suffix_length() > 0)
                    && let Some(real) = non_finite(keyword)
                {
                    self.add_non_finite(keyword, real);
                    return Ok(());
                }
                let name = self.builder.symbol(keyword);
                let typed = self.builder.open_typed(name);
                self.expect(b'(')?;
                self.parse_value(depth + 1)?;
                self.expect(b')')?;
                self.builder.close(typed);
            }
        }
        Ok(())
    }
}
