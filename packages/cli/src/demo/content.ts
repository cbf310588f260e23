export interface DemoPerson {
  username: string;
  name: string;
  bio: string;
}

export interface DemoPost {
  author: number;
  title: string;
  body: string;
  tags: string[];
  likedBy: number[];
  comments: { author: number; body: string; authorsReply?: string }[];
}

/** Invented people. The other content refers to them by their place in this list. */
export const PEOPLE: readonly DemoPerson[] = [
  { username: 'mira', name: 'Mira Okafor', bio: 'Keeps bees, and notes on them.' },
  { username: 'jonas', name: 'Jonas Lindqvist', bio: 'Mends things before buying them.' },
  { username: 'aiko', name: 'Aiko Tanabe', bio: 'Bakes early and writes late.' },
  { username: 'tomas', name: 'Tomás Ferreira', bio: 'Slow travel, small gardens.' },
  { username: 'noor', name: 'Noor Haddad', bio: 'Counts birds and stars.' },
];

const TOPICS = [
  { name: 'beekeeping', tags: ['bees', 'outdoors'], snag: 'opening the hive on a cold day', tool: 'a good smoker' },
  { name: 'bicycle repair', tags: ['bikes', 'craft'], snag: 'overtightening every bolt', tool: 'a torque wrench' },
  { name: 'sourdough', tags: ['baking', 'craft'], snag: 'cutting the loaf while it was hot', tool: 'a kitchen scale' },
  { name: 'balcony gardening', tags: ['plants', 'outdoors'], snag: 'watering by the calendar', tool: 'a deep pot' },
  { name: 'stargazing', tags: ['sky', 'outdoors'], snag: 'going out at full moon', tool: 'a pair of binoculars' },
];

type Topic = (typeof TOPICS)[number];

const FORMS: ((topic: Topic) => Pick<DemoPost, 'title' | 'body'>)[] = [
  ({ name, tool }) => ({
    title: `My first month of ${name}`,
    body: `I came to ${name} with a library book and too much confidence.\n\nFour weeks on, I own ${tool} and a list of questions that grows faster than I can answer it.`,
  }),
  ({ name, snag }) => ({
    title: `The mistake I kept making in ${name}`,
    body: `It was ${snag}. Everyone had warned me, and I did it three times anyway.\n\nWhat cured me was writing down what I had done, and reading it a week later.`,
  }),
  ({ name, tool }) => ({
    title: `What you really need for ${name}`,
    body: `The shops will sell you a dozen things. Begin with ${tool}, and borrow the rest.\n\nAfter a season you will know which loans you were sorry to give back.`,
  }),
  ({ name }) => ({
    title: `Teaching ${name} to a friend`,
    body: `Nothing shows the gaps in what you know like someone asking why.\n\nWe spent a Saturday on ${name}, and I learned at least as much as she did.`,
  }),
  ({ name, snag }) => ({
    title: `A year of ${name}`,
    body: `Twelve months ago I was still ${snag}.\n\nI am no faster now, but I notice more, and noticing turns out to be most of ${name}.`,
  }),
];

const REMARKS = [
  { body: 'How long did it take before it felt easy?', authorsReply: 'I will tell you when it does.' },
  { body: 'I wish I had read this last spring.' },
  { body: 'Would this work in a small flat?', authorsReply: 'Mostly. Warn the neighbours first.' },
  { body: 'Saving this for the weekend.' },
  { body: 'The same thing happened to me, twice.' },
];

/** `count` people other than `person`, starting with the next in the list. */
export function othersAfter(person: number, count: number): number[] {
  return Array.from({ length: count }, (_, step) => (person + step + 1) % PEOPLE.length);
}

/** Each person writes on one topic, once in each form. More than a page of posts, and the same on every run. */
export function demoPosts(): DemoPost[] {
  return FORMS.flatMap((form, round) =>
    TOPICS.map((topic, author) => ({
      author,
      ...form(topic),
      tags: topic.tags,
      likedBy: othersAfter(author, (author + round) % 3),
      comments: othersAfter(author, 1 + ((author * 2 + round) % 2)).map((commenter, index) => ({
        author: commenter,
        ...REMARKS[(author + round + index) % REMARKS.length]!,
      })),
    })),
  );
}
