//! Whisper's tokens: how text becomes them, and which of them mean the same.

use code15_phrasebook::plain_words;
use std::collections::HashMap;

pub(crate) type Token = i32;

/// What a tuned model writes for a word that a tone or a fault has replaced, and for garble.
pub(crate) const LOST: &str = " ...";

pub(crate) struct Vocabulary {
    spellings: Vec<Vec<u8>>,
    by_spelling: HashMap<Vec<u8>, Token>,
    /// Sets of tokens that sound the same: " code" and " Code", or " 15" and " fifteen".
    groups: Vec<Vec<Token>>,
    group_of: Vec<usize>,
    values: HashMap<Token, u32>,
    /// Every token that is a number.
    pub numbers: Vec<Token>,
    /// Plain words and their parts, the mark for lost speech, and the end.
    pub words: Vec<Token>,
    /// What may stand in an English transcript besides. Brackets and notes of music may not, nor a
    /// lone dash, which is how whisper sometimes writes "negative".
    pub punctuation: Vec<Token>,
}

impl Vocabulary {
    pub fn new(spellings: Vec<Vec<u8>>) -> Self {
        let mut vocabulary = Self {
            by_spelling: spellings.iter().cloned().zip(0..).collect(),
            groups: Vec::new(),
            group_of: Vec::new(),
            values: HashMap::new(),
            numbers: Default::default(),
            words: Vec::new(),
            punctuation: Vec::new(),
            spellings: Vec::new(),
        };
        let mut places = HashMap::new();
        for (spelling, token) in spellings.iter().zip(0..) {
            let text = String::from_utf8_lossy(spelling).to_lowercase();
            let starts_word = text.starts_with(' ');
            let sound = match value_of(&text) {
                Some(value) => {
                    vocabulary.values.insert(token, value);
                    vocabulary.numbers.push(token);
                    format!("{}{value}", if starts_word { " " } else { "" })
                }
                None => text.clone(),
            };
            let place = *places.entry(sound).or_insert(vocabulary.groups.len());
            vocabulary.groups.resize(vocabulary.groups.len().max(place + 1), Vec::new());
            vocabulary.groups[place].push(token);
            vocabulary.group_of.push(place);
            if text == LOST
                || (spelling.is_ascii() && spelling.iter().any(u8::is_ascii_alphanumeric))
            {
                vocabulary.words.push(token);
            } else if [".", ",", "!", "?", "-", ":", "'", "%", "..."].contains(&&*text) {
                vocabulary.punctuation.push(token);
            }
        }
        let end = spellings.len() as Token;
        vocabulary.words.push(end);
        vocabulary.group_of.push(vocabulary.groups.len());
        vocabulary.groups.push(vec![end]);
        Self { spellings, ..vocabulary }
    }

    /// The token that ends a transcript. Text tokens come before it.
    pub fn end(&self) -> Token {
        self.spellings.len() as Token
    }

    /// Empty for the end, and for a token that is part of a character.
    pub fn text(&self, token: Token) -> &str {
        let spelling = self.spellings.get(token as usize).map_or(&[][..], Vec::as_slice);
        str::from_utf8(spelling).unwrap_or_default()
    }

    /// The tokens that sound like this one. The first stands for them all.
    pub fn alike(&self, token: Token) -> &[Token] {
        &self.groups[self.group_of[token as usize]]
    }

    pub fn value(&self, token: Token) -> Option<u32> {
        self.values.get(&token).copied()
    }

    /// The tokens that start a word and are this number, if there are any.
    pub fn number(&self, value: u32) -> Option<&[Token]> {
        let is_it = |token: &&Token| {
            self.value(**token) == Some(value) && self.text(**token).starts_with(' ')
        };
        self.numbers.iter().find(is_it).map(|&token| self.alike(token))
    }

    /// The token that is spelt just so, if there is one.
    pub fn token(&self, spelling: &str) -> Option<Token> {
        self.by_spelling.get(spelling.as_bytes()).copied()
    }

    /// Byte-pair encoding, as whisper was trained: a token's number is the rank of its merge.
    /// whisper.cpp's own tokenizer takes the longest match instead, which the model finds strange.
    /// `None` if the model cannot write `text`, as a tuned one cannot write digits or capitals.
    pub fn tokenize(&self, text: &str) -> Option<Vec<Token>> {
        let class = |byte: &u8| (byte.is_ascii_digit(), byte.is_ascii_punctuation());
        let pieces =
            text.as_bytes().chunk_by(|a, b| *b != b' ' && (*a == b' ' || class(a) == class(b)));
        let mut tokens = Vec::new();
        for piece in pieces {
            let token = |from: usize, to: usize| self.by_spelling.get(&piece[from..to]).copied();
            let first_merge = |cuts: &[usize]| {
                cuts.windows(3)
                    .enumerate()
                    .filter_map(|(at, cut)| Some((token(cut[0], cut[2])?, at)))
                    .min()
            };
            let mut cuts: Vec<usize> = (0..=piece.len()).collect();
            while let Some((_, at)) = first_merge(&cuts) {
                cuts.remove(at + 1);
            }
            for cut in cuts.windows(2) {
                tokens.push(token(cut[0], cut[1])?);
            }
        }
        Some(tokens)
    }
}

/// The number that a token is. Inside a word only digits count: "ten" may be the end of "often".
fn value_of(text: &str) -> Option<u32> {
    let word = text.trim_start();
    let digits = match word.bytes().all(|byte| byte.is_ascii_digit()) {
        true => word.to_owned(),
        false if text.starts_with(' ') && word != "tree" => plain_words(word).concat(),
        false => return None,
    };
    digits.parse().ok().filter(|_| digits == "0" || !digits.starts_with('0'))
}
