import { postIds, type Caller, type Peer } from '@braid/kit';
import { z } from 'zod';

const fields = z.object({ status: z.string() });

/** Asks the posts subgraph, since an event about a post that was made a moment ago may not have arrived. */
export async function isPublished(posts: Peer, caller: Caller, id: string): Promise<boolean> {
  return postIds.matches(id) && (await posts.entity(caller, { type: 'Post', id, fields }))?.status === 'PUBLISHED';
}
