# Translated from English by a language model. docs/languages.md says how to correct it.

## Figures and times

pages-bytes = { $n } バイト
pages-size = { $figure } { $prefix }B
pages-month = { $month }月
pages-time = { $year }年{ pages-month }{ $day }日 { $clock } { $zone }

## Every page

pages-sender = { $name }（{ $tenant } 経由）
pages-from = 送信者: { $sender }
pages-record = { $tenant } は、すべてのアクセスを日時およびネットワークアドレスとともに記録します。
pages-translated = AI モデルによって英語から翻訳されています。
pages-back = リンクに戻る
pages-until = 有効期限: { $time }
pages-downloads-left = ダウンロードは残り { $n } 回
pages-view-only = 閲覧のみ
pages-folder = フォルダー
pages-folders-above = 上位のフォルダー

## The landing page

pages-locked-upload = ファイルの送信を依頼されています
pages-locked-file = ファイルが共有されました
pages-locked-folder = フォルダーが共有されました
pages-protected = このリンクは保護されています。
pages-asked-for-files = ファイルの送信を依頼されています。
pages-email = メールアドレス
pages-email-hint = 6 桁のコードをメールでお送りします。
pages-password = パスワード
pages-terms = 利用条件
pages-accept-terms = 上記の条件を読み、同意します
pages-mail-code = コードをメールで受け取る
pages-continue = 続ける
pages-open = 開く
pages-preview = プレビュー
pages-download = ダウンロード
pages-download-all = すべてダウンロード
pages-download-starting = ダウンロードを開始します。ブラウザーのダウンロード一覧をご確認ください。

## The mailed code

pages-code-title = メールをご確認ください
pages-code-sent = { $address } にコードを送信しています。
pages-your-address = ご指定のアドレス
pages-code = 6 桁のコード
pages-code-lifetime = コードは { $minutes } 分間有効です。
pages-code-missing = 届かない場合は、迷惑メールフォルダーを確認するか、{ $link }してください。
pages-code-again = 新しいコードをリクエスト
pages-code-undeliverable = このアドレスにはコードを送信できませんでした。つづりを確認するか、別のアドレスをお使いください。

## A file's details and comments

pages-about = このファイルについて
pages-attachments = 添付ファイル
pages-download-named = { $name } をダウンロード
pages-comments = コメント
pages-visitor = 訪問者
pages-erased = （消去済み）
pages-next-comments = 次のコメントを表示
pages-comment = コメントの内容
pages-comment-hint = 送信者と、このファイルにコメントできるすべての人が閲覧できます。
pages-comment-name = お名前（任意）
pages-add-comment = コメントを追加

## Unsubscribing

pages-unsubscribe = 配信を停止
pages-unsubscribe-link = このリンクに関するメールを停止しますか？
pages-unsubscribe-all = すべてのリンクに関するメールを停止しますか？
pages-unsubscribe-hint = 共有はこれまでどおり続き、アクセスも引き続き記録されます。
pages-unsubscribed = 配信停止済み
pages-unsubscribed-heading = 配信を停止しました
pages-unsubscribed-link = このリンクに関するメールは今後届きません。リンクの所有者は、リンクの設定で通知を再開できます。
pages-unsubscribed-all = リンクに関するメールは今後届きません。通知はアカウントの設定で再開できます。

## Errors

pages-failed = 処理できませんでした
pages-failed-not-found = 見つかりません
pages-problem-not-found = このアドレスには何もありません。アドレス全体をコピーしたかご確認ください。
pages-problem-email = name@example.com の形式でメールアドレスを入力してください。
pages-problem-blank = 必須の項目が入力されていません。
pages-problem-too-long = 入力が長すぎます。{ $n } 文字以内で入力してください。
pages-problem-file = 有効な名前のファイルを 1 つ以上選択してください。
pages-problem-invalid = 入力内容に使用できないものがあります。確認して、もう一度お試しください。
pages-problem-too-large = 上限の { $size } を超えています。
pages-problem-too-many-files = ZIP に含められるファイルは { $n } 個までです。中のフォルダーを 1 つずつダウンロードしてください。
pages-problem-not-stamped = このリンクのPDFは透かし付きでのみ提供されますが、「{ $name }」には透かしを入れられません。ロックされているか、破損しているか、大きすぎる可能性があります。送信者に別のコピーをご依頼ください。
pages-problem-too-many-stamps = このリンクはPDFに透かしを入れるため、1つのZIPに含められるPDFは{ $n }件までです。件数を減らしてダウンロードしてください。
pages-problem-restart-download = このダウンロードは再開できません。最初からやり直してください。
pages-problem-quota = 組織のストレージに、このファイルを保存する空きがありません。
pages-problem-no-preview = このファイルは表示できません。
pages-problem-throttled = リクエストが多すぎます。しばらく待ってから、もう一度お試しください。
pages-problem-broken = 送信内容が正しく届きませんでした。もう一度お試しください。
pages-problem-unavailable = 現在この操作を実行できません。しばらくしてから、もう一度お試しください。
pages-problem-internal = サーバー側で問題が発生しました。
pages-problem-other = この操作は実行できません。リンクに戻るか、送信者にお問い合わせください。

## The gate's refusals, by their reason: what happened, and what to do next

pages-refusal = { $what }。{ $next }
pages-ask-again = まだ必要な場合は、送信者に新しいリンクを依頼してください。
pages-refused-not_found = このリンクは無効です
pages-refused-not_found-next = リンク全体をコピーしたか確認するか、送信者に新しいリンクを依頼してください。
pages-refused-file_not_found = このファイルはもうありません
pages-refused-file_not_found-next = 移動または削除されました。送信者に再共有を依頼してください。
pages-refused-revoked = このリンクは取り消されました
pages-refused-revoked-next = { pages-ask-again }
pages-refused-disabled = このリンクは停止されています
pages-refused-disabled-next = 送信者に再開を依頼してください。
pages-refused-expired = このリンクは有効期限が切れています
pages-refused-expired-next = 送信者に延長を依頼してください。延長されると、同じリンクを再び使用できます。
pages-refused-view_limit_reached = このリンクは開ける回数の上限に達しました
pages-refused-view_limit_reached-next = { pages-ask-again }
pages-refused-download_limit_reached = このリンクはダウンロード回数の上限に達しました
pages-refused-download_limit_reached-next = { pages-ask-again }
pages-refused-upload_limit_reached = このリンクはこれ以上ファイルを受け付けません
pages-refused-upload_limit_reached-next = 送信者に上限の引き上げを依頼してください。
pages-refused-ip_denied = このリンクはお使いのネットワークからは開けません
pages-refused-ip_denied-next = 社内ネットワークや VPN から試すか、送信者にお問い合わせください。
pages-refused-session_required = 先にリンクを開いてください
pages-refused-session_required-next = アクセスが終了したか、まだ開始されていません。このサイトの Cookie を許可する必要があります。
pages-refused-password_required = このリンクにはパスワードが必要です
pages-refused-password_required-next = 送信者から受け取ったパスワードを入力してください。
pages-refused-password_incorrect = パスワードが正しくありません
pages-refused-password_incorrect-next = 確認して、もう一度お試しください。大文字と小文字は区別されます。
pages-refused-too_many_guesses = パスワードの誤りが多すぎます
pages-refused-too_many_guesses-next = 10 分待ってから、もう一度お試しください。
pages-refused-name_required = このリンクにはお名前が必要です
pages-refused-name_required-next = ファイルの送信者がわかるように、お名前を入力してください。
pages-refused-email_required = このリンクにはメールアドレスが必要です
pages-refused-email_required-next = 送信者が把握しているアドレスを入力してください。
pages-refused-email_denied = このリンクはそのアドレスとは共有されていません
pages-refused-email_denied-next = 別のアドレスを試すか、送信者に追加を依頼してください。
pages-refused-code_incorrect = コードが正しくありません
pages-refused-code_incorrect-next = 最新のメールを確認して、もう一度お試しください。
pages-refused-code_expired = このコードは使用できなくなりました
pages-refused-code_expired-next = 有効期限が切れたか、試行回数が多すぎます。新しいコードをリクエストしてください。
pages-refused-too_many_codes = リクエストが多すぎるため、コードは送信されませんでした
pages-refused-too_many_codes-next = 時間をおいて試すか、送信者にお問い合わせください。
pages-refused-terms_required = このリンクには利用条件があります
pages-refused-terms_required-next = 続けるには、条件を読んで同意してください。
pages-refused-page_required = このリンクは直接開けなくなりました
pages-refused-page_required-next = { pages-ask-again }
pages-refused-download_disabled = このリンクではダウンロードできません
pages-refused-download_disabled-next = コピーが必要な場合は、送信者にお問い合わせください。
pages-refused-preview_disabled = このリンクではプレビューを表示できません
pages-refused-preview_disabled-next = リンクに戻って、利用できる内容をご確認ください。
pages-refused-upload_disabled = このリンクはファイルを受け付けません
pages-refused-upload_disabled-next = 送信者にアップロード用のリンクを依頼してください。
pages-refused-comments_disabled = このリンクはコメントを受け付けません
pages-refused-comments_disabled-next = 送信者に直接ご連絡ください。
pages-refused-file_too_large = このファイルはこのリンクには大きすぎます
pages-refused-file_too_large-next = 小さいファイルを送るか、送信者に上限の引き上げを依頼してください。
pages-refused-file_type_denied = このリンクはこの種類のファイルを受け付けません
pages-refused-file_type_denied-next = ページに記載されている種類のファイルを送ってください。
pages-refused-credential_required = この URL は単独では使用できません
pages-refused-credential_required-next = 組織のポリシーにより、公開リンクは許可されていません。URL の取得に使ったキーまたはトークンとともに送信してください。
pages-refused-unknown_rule = このリンクは現在ご利用いただけません
pages-refused-unknown_rule-next = サービスを更新しています。しばらくしてから、もう一度お試しください。
pages-refused-scan_pending = このファイルはウイルスチェック中です
pages-refused-scan_pending-next = 数分後に、もう一度お試しください。
pages-refused-quarantined = このファイルはウイルスチェックに合格しませんでした
pages-refused-quarantined-next = 送信者に別のコピーを依頼してください。
