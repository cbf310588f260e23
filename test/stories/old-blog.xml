<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:content="http://purl.org/rss/1.0/modules/content/" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:wp="http://wordpress.org/export/1.2/">
  <channel>
    <title>Knots</title>
    <link>https://knots.example</link>
    <wp:wxr_version>1.2</wp:wxr_version>
    <wp:base_site_url>https://knots.example</wp:base_site_url>
    <wp:base_blog_url>https://knots.example</wp:base_blog_url>
    <wp:author>
      <wp:author_id>1</wp:author_id>
      <wp:author_login>jose</wp:author_login>
      <wp:author_email>jose@example.com</wp:author_email>
      <wp:author_display_name>José</wp:author_display_name>
    </wp:author>
    <item>
      <title>The bowline</title>
      <dc:creator>jose</dc:creator>
      <content:encoded><![CDATA[<!-- wp:paragraph --><p>Tied in a <em>café</em> &amp; never slipped.</p><!-- /wp:paragraph -->]]></content:encoded>
      <wp:post_id>10</wp:post_id>
      <wp:post_date>2019-03-14 10:30:00</wp:post_date>
      <wp:post_date_gmt>2019-03-14 09:30:00</wp:post_date_gmt>
      <wp:post_name>the-bowline</wp:post_name>
      <wp:status>publish</wp:status>
      <wp:post_type>post</wp:post_type>
      <category domain="category" nicename="loops">Loops</category>
      <category domain="post_tag" nicename="rope">rope</category>
      <wp:comment>
        <wp:comment_id>1</wp:comment_id>
        <wp:comment_author>A sailor</wp:comment_author>
        <wp:comment_date_gmt>2019-03-15 08:00:00</wp:comment_date_gmt>
        <wp:comment_content>Does it jam?</wp:comment_content>
        <wp:comment_approved>1</wp:comment_approved>
        <wp:comment_parent>0</wp:comment_parent>
        <wp:comment_user_id>0</wp:comment_user_id>
      </wp:comment>
      <wp:comment>
        <wp:comment_id>2</wp:comment_id>
        <wp:comment_author>A seller</wp:comment_author>
        <wp:comment_date_gmt>2019-03-15 09:00:00</wp:comment_date_gmt>
        <wp:comment_content>Cheap rope here.</wp:comment_content>
        <wp:comment_approved>0</wp:comment_approved>
        <wp:comment_parent>0</wp:comment_parent>
        <wp:comment_user_id>0</wp:comment_user_id>
      </wp:comment>
      <wp:comment>
        <wp:comment_id>3</wp:comment_id>
        <wp:comment_author>José</wp:comment_author>
        <wp:comment_date_gmt>2019-03-15 10:00:00</wp:comment_date_gmt>
        <wp:comment_content>Never.</wp:comment_content>
        <wp:comment_approved>1</wp:comment_approved>
        <wp:comment_parent>1</wp:comment_parent>
        <wp:comment_user_id>1</wp:comment_user_id>
      </wp:comment>
    </item>
    <item>
      <title>For my eyes only</title>
      <dc:creator>jose</dc:creator>
      <content:encoded>Private.</content:encoded>
      <wp:post_id>11</wp:post_id>
      <wp:post_date_gmt>2019-04-01 12:00:00</wp:post_date_gmt>
      <wp:post_name>private</wp:post_name>
      <wp:status>private</wp:status>
      <wp:post_type>post</wp:post_type>
    </item>
    <item>
      <title>For friends</title>
      <dc:creator>jose</dc:creator>
      <content:encoded>Behind a password.</content:encoded>
      <wp:post_id>12</wp:post_id>
      <wp:post_date_gmt>2019-04-02 12:00:00</wp:post_date_gmt>
      <wp:post_name>friends</wp:post_name>
      <wp:status>publish</wp:status>
      <wp:post_type>post</wp:post_type>
      <wp:post_password>hitch</wp:post_password>
    </item>
  </channel>
</rss>
