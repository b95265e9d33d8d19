#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Dots {Braille}
pub struct B {pub label:&'static str,pub help:&'static str}
pub const KEYS:[B;0]=[];
pub fn run(_:crate::Problem,_:crate::Options,_:Option<Dots>)->crate::error::Result<()>{Ok(())}
